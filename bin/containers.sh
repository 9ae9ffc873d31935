#!/usr/bin/env bash
# Run by bin/test containers. Tests the image, the Compose file and the Kubernetes manifests.
# An argument chooses among the tests: bin/test containers ComposeTest
#
# It uses this machine's Docker engine if one is running, with the Dockerfile's own base images.
# Otherwise it starts an engine that has no way out, in namespaces that end with this script, and
# makes base images from this machine's files.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/.."
. bin/jdk.sh
PATH=$PATH:/usr/sbin:/sbin

fail() {
  echo "bin/test containers: $1" >&2
  exit 1
}

require() {
  local program
  for program; do
    command -v "$program" >/dev/null || fail "it needs $program. .ci/run installs all that it needs on Debian."
  done
}

# The tests call published ports on loopback, so an engine on another machine will not do.
find_engine() {
  local address=${DOCKER_HOST:-$(docker context inspect -f '{{.Endpoints.docker.Host}}' 2>/dev/null)}
  [ -S "${address#unix://}" ] && DOCKER_HOST=$address docker info >/dev/null 2>&1 && echo "$address"
}

# Fetches all that the tests and the image's build need, and runs no test.
prepare() {
  mvn -B -q -pl cli -am -Dtest=ComposeTest package
  mkdir -p cli/target/schemas
  cp cli/src/test/schemas/* cli/target/schemas
  npm ci --prefix cli/target/schemas --prefer-offline --ignore-scripts --no-audit --no-fund --loglevel=error
}

run_tests() {
  # Each test removes what it made, and Testcontainers' own helpers would have to be pulled.
  TESTCONTAINERS_RYUK_DISABLED=true TESTCONTAINERS_CHECKS_DISABLE=true TESTCONTAINERS_HOST_OVERRIDE=127.0.0.1 \
    mvn -B --offline -pl cli -am -Dtest="${1:-io.asymkv.cli.containers.*Test}" -DexcludedGroups=none test
}

start_engine() {
  local tries
  ip link set lo up
  # The engine's sockets, keys and settings stay apart from those of an installed one.
  mount -t tmpfs tmpfs /run
  if [ -d /etc/docker ]; then mount -t tmpfs tmpfs /etc/docker; fi
  export DOCKER_HOST=unix://$work/socket DOCKER_CONFIG=$work/client DOCKER_BUILDKIT=0
  unset DOCKER_CONTEXT
  # Nothing listens at that DNS address, so no look-up leaves its container.
  dockerd --host "$DOCKER_HOST" --data-root "$work/data" --dns 127.0.0.1 --dns-search . \
    --exec-opt native.cgroupdriver=cgroupfs --cgroup-parent "${work##*/}" >"$work/engine.log" 2>&1 &
  for ((tries = 0; tries < 300; tries++)); do
    if docker info >/dev/null 2>&1; then return; fi
    kill -0 $! 2>/dev/null || break
    sleep 0.2
  done
  tail -n 20 "$work/engine.log" >&2
  fail "the Docker engine did not start. Its last words are above."
}

# Copies programs of this machine into a root directory, with the libraries that they and the JVM load.
copy_programs() {
  local root=$1 program programs=()
  for program in "${@:2}"; do
    programs+=("$(type -P "$program")")
    cp "${programs[-1]}" "$root/usr/bin/$program"
  done
  { ldd "${programs[@]}" "$JAVA_HOME"/lib/{server/libjvm,libjli,libnet,libnio,libzip}.so || true; } |
    awk '/^\t/ { for (i = 1; i <= NF; i++) if ($i ~ /^\//) print $i }' | grep -vF "$JAVA_HOME" | sort -u |
    xargs -n 1 cp -L --parents -t "$root"
}

make_base_images() {
  local root=$work/root maven path=/usr/local/bin:/usr/bin quick=-XX:TieredStopAtLevel=1
  mkdir -p "$root"/{etc,root/.m2,usr/bin,usr/lib/locale}
  install -d -m 1777 "$root/tmp"
  ln -s usr/bin "$root/bin"
  echo 'root:x:0:0::/root:/bin/sh' >"$root/etc/passwd"
  echo 'root:x:0:' >"$root/etc/group"
  echo 'hosts: files dns' >"$root/etc/nsswitch.conf"
  cp -r /usr/lib/locale/C.utf8 "$root/usr/lib/locale"
  copy_programs "$root" bash sh env cat dirname du grep id install ln ls readlink rm sed
  # The tests start many JVMs that live briefly, and would spend their time in the top compiler.
  tar -C "$root" -c . | docker import -c "ENV PATH=$path JAVA_OPTS=$quick" - "$ASYMKV_TEST_RUNTIME_IMAGE" >/dev/null

  copy_programs "$root" basename expr tr uname
  maven=$(readlink -f "$(command -v mvn)")
  mkdir -p "$root"/opt/{jdk,maven/conf} "$root/root/.m2/repository"
  cp -rL "${maven%/bin/mvn}"/{bin,boot,lib} "$root/opt/maven"
  cp -rL "${maven%/bin/mvn}/conf/logging" "$root/opt/maven/conf"
  echo '<settings><offline>true</offline></settings>' >"$root/root/.m2/settings.xml"
  mount --bind -o ro "$JAVA_HOME" "$root/opt/jdk"
  mount --bind -o ro ~/.m2/repository "$root/root/.m2/repository"
  if [ -L "$JAVA_HOME/lib/security/cacerts" ]; then
    cp -L --parents "$(readlink "$JAVA_HOME/lib/security/cacerts")" "$root"
  fi
  tar -C "$root" -c --exclude=_remote.repositories --exclude='classes*.jsa' --exclude=src.zip . |
    docker import -c "ENV MAVEN_OPTS=$quick JAVA_HOME=/opt/jdk PATH=/opt/jdk/bin:/opt/maven/bin:$path" - \
      "$ASYMKV_TEST_BUILD_IMAGE" >/dev/null
}

# When the first process of the namespaces ends, the kernel ends all others, and drops the mounts.
clean_up() {
  if [ -n "${namespaces:-}" ] && kill -0 "$namespaces" 2>/dev/null; then
    kill -KILL $(<"/proc/$namespaces/task/$namespaces/children") || true
    wait "$namespaces" || true
  fi
  find /sys/fs/cgroup -depth -type d -path "*/${work##*/}*" -delete || true
  rm -rf --one-file-system "$work"
}

if [ "${1:-}" = --in-namespaces ]; then
  [ $$ = 1 ] || fail "--in-namespaces is for the script's own use."
  work=$2
  export ASYMKV_TEST_BUILD_IMAGE=asymkv-local-build ASYMKV_TEST_RUNTIME_IMAGE=asymkv-local-runtime
  start_engine
  make_base_images
  run_tests "${@:3}"
  exit
fi

require mvn docker kubectl npm
if engine=$(find_engine); then
  export DOCKER_HOST=$engine
  docker compose version >/dev/null 2>&1 || require docker-compose
  prepare
  run_tests "$@"
else
  [ "$(id -u)" = 0 ] || fail "no Docker engine answers here. Start one, or run this as root to have one started."
  require dockerd docker-compose iptables ip unshare
  prepare
  work=$(mktemp -d "${TMPDIR:-/tmp}/asymkv-engine.XXXXXX")
  trap clean_up EXIT
  unshare --net --mount --pid --mount-proc --kill-child bin/containers.sh --in-namespaces "$work" "$@" &
  namespaces=$!
  wait $namespaces
fi
