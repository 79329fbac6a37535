# shellcheck shell=bash
# Installs system and Python packages. Source it from the top of the checkout.

say() { printf 'exactq: %s\n' "$*" >&2; }
fail() { say "$@" && exit 1; }

has_mpi_headers() { echo '#include <mpi.h>' | mpicxx -E -x c++ -; }
has_python_headers() { [[ -f $(python3 -c 'import sysconfig; print(sysconfig.get_path("include"))')/Python.h ]]; }
has_python_venv() { python3 -c 'import ensurepip, venv'; }
has_certificates() { [[ -n $(ls /etc/ssl/certs) ]]; }

# missing_packages GROUP: prints those of packages.txt that this machine lacks.
missing_packages() {
  local group package probe headers='' header_packages=()
  while read -r group package probe; do
    [[ $group == "$1" ]] || continue
    case $probe in
      '<'*)
        headers+="#if !__has_include($probe)"$'\n'"\"$package\""$'\n#endif\n'
        header_packages+=("$package")
        ;;
      *'()') "${probe%()}" &>/dev/null </dev/null || echo "$package" ;;
      *) command -v "$probe" >/dev/null || echo "$package" ;;
    esac
  done <tools/setup/packages.txt
  [[ $headers ]] || return 0
  # One call to the compiler looks for every header.
  c++ -E -P -x c++ - <<<"$headers" 2>/dev/null | tr -d '"' || echo "${header_packages[@]}"
}

# install_packages GROUP
install_packages() {
  local missing apt=(env DEBIAN_FRONTEND=noninteractive apt-get -q -o DPkg::Lock::Timeout=300)
  read -r -d '' -a missing < <(missing_packages "$1") || true
  [[ ${#missing[@]} -gt 0 ]] || return 0

  if ! command -v apt-get >/dev/null; then
    say "these packages seem to be missing, by their Debian names: ${missing[*]}"
    # CMake may find what the compiler alone does not.
    [[ ${CMAKE_PREFIX_PATH-} ]] || fail 'install their equivalents, or name their prefix in CMAKE_PREFIX_PATH'
    return 0
  fi
  say "installing ${missing[*]}"
  if [[ $EUID != 0 ]]; then
    if ! command -v sudo >/dev/null || ! { sudo -n true 2>/dev/null || sudo true; }; then
      fail "that needs root. Ask an administrator to run: apt-get install ${missing[*]}"
    fi
    apt=(sudo "${apt[@]}")
  fi
  # A source that is out of reach need not be one that has these packages.
  "${apt[@]}" update >&2 || true
  "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >&2 ||
    fail "apt-get could not install ${missing[*]}; docs/install.md lists the releases that have them"
}

# pip_install ARGUMENT...: with the pip of build/venv, which is made if need be.
pip_install() {
  if ! build/venv/bin/python -c 'import pip' &>/dev/null; then
    install_packages pip
    python3 -m venv --clear build/venv >&2
  fi
  build/venv/bin/python -m pip install --quiet --disable-pip-version-check "$@" >&2
}

# install_requirements FILE: into build/venv, unless this version of the file already was.
install_requirements() {
  local installed=build/venv/${1//\//-}
  [[ -x build/venv/bin/python && -f $installed && $(<"$1") == "$(<"$installed")" ]] && return
  say "installing $1 into build/venv"
  pip_install --requirement "$1"
  cp "$1" "$installed"
}
