# What build and check share. Source it from the repository's root.
# These scripts are also for macOS, whose bash is version 3, and for Git Bash on Windows.
. .ci/common.sh

dist=$PWD/dist
work=${CARGO_TARGET_DIR:-$PWD/target}/dist
version=$(sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
host=$(rustc -vV | sed -n 's/^host: //p')
# The oldest glibc that Rust supports.
glibc=2.17

case $host in
    *-windows-*) scripts=Scripts exe=.exe archive_type=zip ;;
    *) scripts=bin exe='' archive_type=gztar ;;
esac

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

step tools
[ -d "$work/tools" ] || python3 -m venv "$work/tools"
export PATH=$work/tools/$scripts:$PATH PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_QUIET=1
python -m pip install --requirement release/tools.txt
