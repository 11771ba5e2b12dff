# Shared by the test hosts' scripts. The folder $dir describes the hosts, and a host's namespace is "$name-HOST".

PATH=$PATH:/usr/sbin:/sbin

# describe_hosts HOST...: gives them the addresses 10.77.0.1 and up, and writes "agent", which stands in for ssh.
describe_hosts() {
  echo "$name" >"$dir/name"
  ln -s "$(dirname "$(readlink -f "$0")")/two-hosts" "$dir/two-hosts"
  { echo 127.0.0.1 localhost && printf '%s\n' "$@" | awk '{ print "10.77.0." NR, $0 }'; } >"$dir/etc-hosts"
  printf 'passwd: files\ngroup: files\nhosts: files\n' >"$dir/nsswitch.conf"
  cat >"$dir/agent" <<'AGENT'
#!/bin/sh
while [ "${1#-}" != "$1" ]; do shift; done
host=$1
shift
cd /
exec "${0%/*}/two-hosts" run "${0%/*}" "$host" sh -c "$*"
AGENT
  chmod +x "$dir/agent"
}
