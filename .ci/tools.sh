# shellcheck shell=bash
# Shared by the scripts beside it, which run from the project's root.

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# need PACKAGE...: installs those Debian packages that are missing.
need() {
  local package missing=()
  for package; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  as_root apt-get update --quiet
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install --quiet --yes --no-install-recommends "${missing[@]}"
}

# require_safe_search_paths FOLDER: an empty or relative entry would load from the current folder.
require_safe_search_paths() {
  local paths
  paths=$(find "$1" -type f \( -name '*.so*' -o -path '*/bin/stiefel-*' \) \
    ! -exec grep --quiet '^from stiefel.cli' {} \; -exec readelf --dynamic {} + |
    sed -n 's/.*Library r\(un\)\?path: \[\(.*\)\]$/\2/p')
  if [[ -z $paths ]] || tr : '\n' <<<"$paths" | grep --invert-match '^[/$]'; then
    printf '%s has unsafe search paths, or none:\n%s\n' "$1" "$paths" >&2
    return 1
  fi
}

step() { printf '\n== %s (after %d s)\n' "$1" "$SECONDS"; }
