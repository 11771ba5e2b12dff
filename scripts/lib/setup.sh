# Shared by the set-up scripts, which source it from the project's root.

PATH=$PATH:/usr/sbin:/sbin
missing=

have() { command -v "$1" >/dev/null 2>&1; }

# want COMMAND PACKAGE...: notes the packages if the command is not there.
want() {
  have "$1" && return
  shift
  missing="$missing $*"
}

mpich_header() { find /usr/include/*/mpich -name mpi.h 2>/dev/null; }

want_mpich() {
  want mpirun.mpich mpich
  [ -n "$(mpich_header)" ] || missing="$missing libmpich-dev"
}

# Says what is missing, then installs it. Fails if it cannot.
install_missing() {
  [ -n "$missing" ] || return 0
  sudo=
  [ "$(id -u)" -eq 0 ] || sudo=sudo
  if ! have apt-get || { [ -n "$sudo" ] && ! have sudo; }; then
    echo "Missing, and apt-get cannot be run here to install them:$missing" >&2
    return 1
  fi
  echo "Installing with apt-get:$missing"
  $sudo apt-get update -qq || return
  $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends --no-upgrade --no-remove $missing >/dev/null
}

# Exports CHROMIUM, the first browser that starts. Ubuntu's chromium is a snap, which does not in a container.
find_browser() {
  for browser in "${CHROMIUM:-}" chromium google-chrome; do
    "$browser" --version >/dev/null 2>&1 && export CHROMIUM="$browser" && return
  done
  return 1
}

# Notes Debian's browser if there is none. Ubuntu has only the snap, so there Playwright fetches its own later.
want_browser() {
  find_browser || grep -qsi ubuntu "${OS_RELEASE:-/etc/os-release}" || missing="$missing chromium fonts-dejavu-core"
}

fetch_browser() {
  find_browser && return
  echo "Installing Playwright's Chromium"
  npx playwright-core install --with-deps chromium
  CHROMIUM=$(node -p 'require("playwright-core").chromium.executablePath()')
  export CHROMIUM
}

# Installs the npm packages unless they are newer than the lock file.
install_packages() {
  if ! node -e 'const [a, b] = process.versions.node.split("."); process.exit(a > 20 || (a == 20 && b >= 5) ? 0 : 1)'; then
    echo "smpitune needs Node.js 20.5 or later." >&2
    return 1
  fi
  if [ -z "$(find node_modules/.package-lock.json -newer package-lock.json 2>/dev/null)" ]; then
    echo "Installing the npm packages"
    npm ci --ignore-scripts --include=dev --no-audit --no-fund --loglevel=error
  fi
}

build() {
  install_packages
  echo "Building"
  npm run --silent build
}
