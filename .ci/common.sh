# Functions that the scripts in this folder share. Source it from the repository's root.

# Prints a heading, with the time since the script started.
step() { printf '\n== %s (at %d s)\n' "$*" "$SECONDS"; }

fail() {
    echo "error: $*" >&2
    exit 1
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Refreshes the list of Debian's packages, once per script.
update_package_list() {
    [ -n "${package_list_is_fresh:-}" ] || as_root apt-get update -qq
    package_list_is_fresh=1
}

# Installs those of the named Debian packages that are missing.
install_packages() {
    local package missing=()
    for package; do
        [ "$(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null)" = installed ] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    update_package_list
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
