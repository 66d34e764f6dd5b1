# shellcheck shell=bash
# Builds other commits aside. Sourced by compare.sh and build_commit.sh.
: "${root:?}"

# check_out REV FOLDER: into a clone of its own, which leaves the working tree and its .git alone.
# Files that stay the same keep their times, so that the next build is incremental.
check_out() {
  local commit
  if ! commit=$(git -C "$root" rev-parse --verify --quiet --end-of-options "$1^{commit}"); then
    echo "run_all.sh: '$1' is not a commit of this repository" >&2
    return 1
  fi
  # A partial clone cannot hand on files that it lacks, and a diff makes it download them.
  git -C "$root" diff --shortstat "$(git -C "$root" hash-object -t tree /dev/null)" "$commit" >/dev/null || return
  (
    # Hooks and git bisect may set these, and they would lead back to the working tree.
    unset GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE
    git init --quiet "$2" &&
      git -C "$2" fetch --quiet --depth=1 "$root" "$commit" &&
      git -C "$2" checkout --quiet --force --detach "$commit"
  )
}

# build_aside SOURCE BUILD TARGET [CMAKE_ARGUMENT...]: with today's timer, and ccache if it is there.
build_aside() {
  local options=("-DCMAKE_PROJECT_stiefel_INCLUDE=$root/experiments/tools/timer/timer.cmake")
  ! have ccache || options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  configure "$1" "$2" "${options[@]}" "${@:4}" && compile "$2" "$3"
}
