# shellcheck shell=bash
# ./run_all.sh compare. Sourced by run_all.sh.
: "${root:?}" "${build:?}"
# shellcheck source=experiments/scripts/revisions.sh
source "$root/experiments/scripts/revisions.sh"

refuse_comparison() {
  echo "run_all.sh: $1" >&2
  echo "usage: compare [REV [--quick]] [--config TOLERANCES.ini] [--only NAME...]" >&2
  echo "   or: compare REV --speed [--quick] [--only MAP...]" >&2
  # git bisect run would take a 2 for a bad commit.
  ! git -C "$root" bisect log &>/dev/null || exit 125
  exit 2
}

# Prints the revision. A bisection moves HEAD at each step, so there HEAD~20 and the like count from
# where it began.
fixed_revision() {
  local start
  if [[ $1 =~ ^(HEAD|@)([~^].*)$ ]] && git -C "$root" bisect log &>/dev/null; then
    start=$(cd -- "$root" && cat -- "$(git rev-parse --git-path BISECT_START)")
    echo "run_all.sh: in this bisection, $1 is taken as $start${BASH_REMATCH[2]}" >&2
    echo "$start${BASH_REMATCH[2]}"
  else
    echo "$1"
  fi
}

# judge OLD NEW [OPTION...]: the one place that gives a verdict. It ends the script.
judge() {
  local code=0
  "$build/bin/stiefel-compare" "$1" "$2" --out "$build/compare" --bisect "${@:3}" || code=$?
  ((code > 1)) || trap - EXIT
  exit "$code"
}

# reproduce_afresh BUILD FOLDER [OPTION...]: succeeds if there are results. A violated claim makes
# the program fail, but is for the comparison to judge.
reproduce_afresh() {
  rm -rf -- "$2" && mkdir -p -- "$2" &&
    { "$1/bin/stiefel-reproduce" --out "$2" "${@:3}" >&2 || [[ $? == 1 && -f $2/report.html ]]; }
}

# judge_experiments OLD NEW [OPTION...]: after a reproduction that wrote nothing. Each experiment
# runs alone and draws nothing, so that a fault of the code shows as a regression, and a fault of
# the machine as nothing. Nothing is no pass, though, since the reproduction did fail.
judge_experiments() {
  local config name code printed
  echo "run_all.sh: the reproduction failed; running each experiment alone" >&2
  for config in "$1"/*/config.ini; do
    name=${config%/config.ini}
    name=${name##*/}
    ((${#run_only[@]} == 0)) || [[ " ${run_only[*]} " == *" $name "* ]] || continue
    code=0
    printed=$("$build/bin/stiefel-$name" --config "$config" --out "$2/$name" 2>&1) || code=$?
    echo "$printed" >&2
    [[ $code -le 1 && $printed != *'out of memory'* ]] || exit 125
  done
  code=0
  (judge "$@") || code=$?
  if ((code != 1)); then
    echo "run_all.sh: cannot tell, since the reproduction failed" >&2
    exit 125
  fi
  trap - EXIT
  exit 1
}

# compare_speed REV [OPTION...]: both libraries are built aside, so that their settings are the same.
compare_speed() {
  local work=$build/compare/speed
  provide_packages git bench
  check_out "$1" "$work/old"
  build_aside "$work/old" "$work/old/build" stiefel_timer -DSTIEFEL_BUILD_HARNESS=OFF
  build_aside "$root" "$work/new" stiefel_timer -DSTIEFEL_BUILD_HARNESS=OFF
  configure "$root" "$build"
  compile "$build" stiefel-compare
  echo "Timing the working tree against $1" >&2
  judge "$work/old/build/timer" "$work/new/timer" --speed "${@:2}"
}

compare_results() {
  local work=$build/compare old=$root/results/reference revision='' speed='' size=() options=()
  local folder name names=() only=() run_only=()
  while (($#)); do
    case $1 in
      --quick) size=(--quick) ;;
      --speed) speed=yes ;;
      --config)
        [[ -f ${2:-} ]] || refuse_comparison "--config needs a file, and '${2:-}' is none"
        options=(--config "$2")
        shift
        ;;
      --only)
        [[ -n ${2:-} && $2 != -* ]] || refuse_comparison "--only needs the name of an experiment or a map"
        while [[ -n ${2:-} && $2 != -* ]]; do
          names+=("$2")
          shift
        done
        ;;
      *)
        [[ $1 != -* && -n $1 && -z $revision ]] || refuse_comparison "unexpected argument '$1'"
        revision=$1
        ;;
    esac
    shift
  done
  [[ -n $revision || -z $speed${size[*]} ]] || refuse_comparison "--quick and --speed need a revision"
  [[ -z $speed || ${#options[@]} == 0 ]] || refuse_comparison "--config does not go with --speed"
  revision=$(fixed_revision "$revision")
  ((${#names[@]} == 0)) || only=(--only "${names[@]}")
  # Experiments that are not named need not run, but a map may be in any of them.
  run_only=("${only[@]}")
  for name in "${names[@]}"; do
    [[ -f $root/configs/$name.ini ]] || run_only=()
  done

  # Whatever fails from here on, short of a verdict, is "cannot tell": git bisect run skips on 125.
  trap 'exit 125' EXIT
  [[ -z $speed ]] || compare_speed "$revision" "${size[@]}" "${only[@]}"
  if [[ -n $revision ]]; then
    old=$work/old
    provide_packages git
    check_out "$revision" "$work/revision"
    build_aside "$work/revision" "$work/revision/build" stiefel-reproduce
    # A revision without this option runs every experiment anyway.
    [[ $("$work/revision/build/bin/stiefel-reproduce" --help) != *--all* ]] || size+=(--all)
    reproduce_afresh "$work/revision/build" "$old" "${size[@]}" "${run_only[@]}"
    # An experiment that the revision lacks would run at full size, and be compared with nothing.
    run_only=()
    for folder in "$old"/*/config.ini; do
      folder=${folder%/config.ini}
      run_only+=(--only "${folder##*/}")
    done
  fi
  build_product
  # With the old run's stored configs, which every later version can read.
  if reproduce_afresh "$build" "$work/new" --configs "$old" "${run_only[@]}"; then
    judge "$old" "$work/new" "${options[@]}" "${only[@]}"
  fi
  judge_experiments "$old" "$work/new" "${options[@]}" "${only[@]}"
}
