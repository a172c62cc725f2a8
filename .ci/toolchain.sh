# Provides a Rust standard library for another target. Source it after common.sh,
# with $cross set to a folder for downloads.
#
# rustup's prebuilt library is used where rustup can fetch it. Elsewhere cargo
# builds the library from source. That takes a compiler and a source tree of one
# version, and Debian's packages have such a pair. FKS_DEBIAN_RUST=1 chooses that
# way without asking rustup.

# Sets the environment so that `cargo --target $1` works. $2 names the crates of
# the standard library to build, if it has to be built.
use_target() {
    export CARGO_BUILD_TARGET=$1
    if [ -n "${FKS_DEBIAN_RUST:-}" ] || ! timeout 300 rustup target add "$1" >/dev/null 2>&1; then
        echo "The standard library for $1 is built with Debian's compiler."
        use_debian_compiler
        export CARGO_UNSTABLE_BUILD_STD=${2:-std,panic_unwind}
    fi
}

use_debian_compiler() {
    debian=$cross/debian
    [ -d "$debian" ] || unpack_debian_compiler
    export RUSTC=$debian/usr/bin/rustc
    export LD_LIBRARY_PATH=$debian/usr/lib:$debian/usr/lib/$(gcc -print-multiarch)
    "$RUSTC" --version
}

# The packages are unpacked and not installed, because they conflict with rustup's.
unpack_debian_compiler() {
    update_package_list
    # Debian's older releases keep a recent compiler under the name rustc-web.
    local suffix=-web
    apt-cache show rustc-web >/dev/null 2>&1 || suffix=
    # The names of the shared libraries' packages contain their versions.
    local runtime llvm
    runtime=$(dependencies "libstd-rust$suffix-dev" | grep '^libstd-rust')
    llvm=$(dependencies "$runtime" | grep '^libllvm')
    install_packages $(dependencies "$llvm")

    local partial=$debian.partial package
    rm -rf "$partial"
    mkdir -p "$partial"
    (cd "$partial" && apt-get download -qq "rustc$suffix" "libstd-rust$suffix-dev" \
        "rust$suffix-src" "$runtime" "$llvm")
    for package in "$partial"/*.deb; do
        dpkg -x "$package" "$partial"
        rm "$package"
    done
    mv "$partial" "$debian"
}

dependencies() {
    apt-cache depends "$1" | awk '$1 == "Depends:" && $2 !~ /^</ { print $2 }'
}

# Programs for Windows start and end with two object files, which rustup ships
# and cargo does not build.
build_windows_startup_objects() {
    local sysroot object
    sysroot=$("$RUSTC" --print sysroot)
    local source=$sysroot/lib/rustlib/src/rust/library/rtstartup
    local folder=$sysroot/lib/rustlib/$CARGO_BUILD_TARGET/lib
    mkdir -p "$folder"
    for object in rsbegin rsend; do
        [ -f "$folder/$object.o" ] || "$RUSTC" --target "$CARGO_BUILD_TARGET" --emit obj \
            --cap-lints allow -o "$folder/$object.o" "$source/$object.rs"
    done
}
