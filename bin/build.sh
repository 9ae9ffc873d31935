# Sourced by bin/asymkv in a checkout: builds $module when its sources have changed.
#
# Maven rewrites jars in place, so each build is copied to a directory of its own that never changes,
# and the link $latest names the newest. A running command holds a shared lock on its directory, and a
# later build removes only the directories that nobody holds.

builds=$root/target/launcher
latest=$builds/$module

# macOS has no flock command. Like it, this locks a file descriptor of the calling shell.
command -v flock >/dev/null || flock() {
  perl -e 'my %mode = ("-s", 1, "-x", 2, "-xn", 6);
    open(my $file, "<&=", $ARGV[1]); exit !flock($file, $mode{$ARGV[0]})' -- "$@"
}

fail() {
  echo "asymkv: $1" >&2
  exit 3
}

is_fresh() {
  local pom sources=("$root/pom.xml")
  [ -e "$latest/started" ] || return 1
  for pom in "$root"/*/pom.xml; do
    if [ $module = bench ] || [ "$pom" != "$root/bench/pom.xml" ]; then
      sources+=("$pom" "${pom%/*}/src/main")
    fi
  done
  # Directories count too, since that is where a deleted file shows. A time in the future does not,
  # or a clock that was set back would cause a build on every run.
  local changed file
  changed=$(find "${sources[@]}" -newer "$latest/started" 2>/dev/null) || true
  [ -n "$changed" ] && touch "$builds/now" 2>/dev/null || return 0
  while read -r file; do
    [ "$file" -nt "$builds/now" ] || return 1
  done <<<"$changed"
}

# Saves the classes that the usual commands load, so that later runs start sooner. It is optional.
archive_classes() {
  "${java[@]}" "-XX:ArchiveClassesAtExit=$1/classes.jsa" -cp "$1/lib/*" io.asymkv.cli.ClassPreloader \
    "$1/rehearsal" >/dev/null 2>&1 || rm -f "$1/classes.jsa"
  rm -rf "$1/rehearsal"
}

build() {
  local new old
  command -v mvn >/dev/null || fail "the project has to be built, which needs Maven. Install it."
  echo "asymkv: building, which happens once after each change to the source ..."
  new=$(mktemp -d "$latest.XXXXXX")
  chmod 755 "$new"
  touch "$new/started"
  rm -rf "$root/$module"/target/{lib,*.jar}
  if ! (cd "$root" && MAVEN_OPTS="--enable-native-access=ALL-UNNAMED \
      --sun-misc-unsafe-memory-access=allow -Djansi.noreset=true ${MAVEN_OPTS:-}" \
    mvn -B -q -pl $module -am -Dmaven.test.skip=true package); then
    rm -rf "$new"
    fail "the build failed. Maven's messages above say why."
  fi
  mkdir "$new/lib"
  cp "$root/$module"/target/lib/*.jar "$root/$module"/target/asymkv-*[0-9].jar "$new/lib"
  if [ $module = cli ]; then archive_classes "$new"; fi
  ln -sfn "${new##*/}" "$latest"
  for old in "$latest".*; do
    if [ "$old" != "$new" ]; then { if flock -xn 7; then rm -rf "$old"; fi; } 7<"$old"; fi
  done
}

# Sets $home to a build of the present sources, and holds it for as long as this process lives.
use_fresh_build() {
  mkdir -p "$builds" 2>/dev/null || fail "cannot create $builds. Build as a user who may write there."
  exec 8<"$builds"
  flock -s 8
  if ! is_fresh; then
    [ -w "$builds" ] || fail "cannot write to $builds. Build as a user who may write there."
    flock -x 8
    # Standard input and output belong to the command, not to Maven.
    is_fresh || build </dev/null >&2
  fi
  home=$builds/$(readlink "$latest")
  exec 9<"$home"
  flock -s 9
  exec 8<&-
}
