"""Slurm's commands, as far as Snakemake's executors use them: mock_slurm.py FOLDER COMMAND ARG...

Jobs run on this machine. FOLDER holds each job's arguments and state. A job times out as soon as
the file ID.overdue appears there.
"""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

COMMANDS = ("sbatch", "srun", "sacct", "sacctmgr", "squeue", "sinfo", "scontrol", "scancel")


def install(folder):
    """Writes the commands into the folder, which must then come first on PATH."""
    folder.mkdir()
    for name in COMMANDS:
        (folder / name).write_text(
            f'#!/bin/sh\nexec "{sys.executable}" -S "{__file__}" "{folder}" {name} "$@"\n'
        )
        (folder / name).chmod(0o755)


def submitted(folder):
    """The arguments of each sbatch so far."""
    return [json.loads(file.read_text()) for file in sorted(folder.glob("*.job"))]


def set_state(folder, job, state):
    (folder / f"{job}.new").write_text(state)
    (folder / f"{job}.new").rename(folder / f"{job}.state")


def supervise(folder, job, script):
    environment = os.environ | {"SLURM_JOB_ID": job, "SLURM_JOB_NODELIST": "node"}
    process = subprocess.Popen(["sh", "-c", script], env=environment, start_new_session=True)
    while process.poll() is None:
        if (folder / f"{job}.overdue").exists():
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            return set_state(folder, job, "TIMEOUT")
        time.sleep(0.05)
    return set_state(folder, job, "FAILED" if process.returncode else "COMPLETED")


def main(folder, command, arguments):
    if command == "sbatch":
        job = str(os.getpid())
        wrapped = [word[7:] for word in arguments if word.startswith("--wrap=")]
        script = wrapped[0] if wrapped else sys.stdin.read()
        (folder / f"{job}.job").write_text(json.dumps(arguments))
        set_state(folder, job, "RUNNING")
        with (folder / f"{job}.log").open("w") as log:
            supervisor = [sys.executable, "-S", __file__, folder, "supervise", job, script]
            subprocess.Popen(supervisor, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        print(job if "--parsable" in arguments else f"Submitted batch job {job}")
    elif command == "supervise":
        supervise(folder, *arguments)
    elif command == "srun":
        while arguments[0].startswith("-"):
            arguments.pop(0)
        os.execvp(arguments[0], arguments)
    elif command in ("sacct", "squeue") and any("--format" in word for word in arguments):
        for file in folder.glob("*.state"):
            print(f"{file.stem}|{file.read_text()}")
    elif command == "scancel":
        for job in arguments:
            (folder / f"{job}.overdue").touch()
    elif command == "sinfo":
        print("PARTITION\nbatch*")
    elif command.startswith("sacct"):
        print("account")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], sys.argv[3:])
