# What the guards of the two promises share. Source it after .ci/common.sh.

promised=$PWD/.ci/promised

# Unpacks the promised commit $1 into the folder $2, with the patches that exempt its tests.
unpack_promised() {
    local commit patch
    # A short name may become ambiguous as the history grows.
    commit=$(git rev-list HEAD | grep "^$1" | tail -n 1) ||
        fail "commit $1 is not in this history; if the clone is shallow, run git fetch --unshallow"
    install_packages patch
    rm -rf "$2"
    mkdir -p "$2"
    # With the commit's own dates, cargo would not notice that a patch has been taken back.
    git archive "$commit" | tar -x --touch -C "$2"
    for patch in "$promised/$1"/*.patch; do
        patch --quiet --strip 1 --directory "$2" < "$patch"
    done
}

# Prints a file without its comments and blank lines.
entries() { sed '/^#/d; /^$/d' "$@"; }

# Fails unless each line of the interface in the file $2 is also in the file $3, or is excused
# for the commit $1.
compare_interfaces() {
    local lost
    lost=$(LC_ALL=C comm -23 <(entries "$2" | LC_ALL=C sort -u) \
        <(entries "$3" "$promised/$1/changed.txt" | LC_ALL=C sort -u))
    [ -z "$lost" ] || fail "commit $1 promised these, and they are gone or changed:"$'\n'"$lost"
}

# Runs a pytest command, the arguments from $3 on, in the Python package of the commit $1, which
# is unpacked in the folder $2.
run_promised_pytest() {
    local skips
    mapfile -t skips < <(entries "$promised/$1/skipped.txt" | sed -n '/\.py/s/^/--deselect=/p')
    (cd "$2/bindings/python" && "${@:3}" --quiet -p no:cacheprovider "${skips[@]}")
}
