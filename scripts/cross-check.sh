#!/usr/bin/env bash
# Checks every target of the crate for Windows and macOS, on Debian. Unless it is given `compile`, it
# then runs the Windows build under Wine: the library's tests, and a match against the Linux build.
set -euo pipefail
cd "$(dirname "$0")/.."

windows=x86_64-pc-windows-gnu
macos=aarch64-apple-darwin
tools=$PWD/target/cross
as_root=$([ "$(id -u)" = 0 ] || echo sudo)

install() {
  dpkg --status "$@" >/dev/null 2>&1 && return
  $as_root apt-get update
  $as_root apt-get install --yes --no-install-recommends "$@"
}

# Where rustup cannot add targets, Debian's Rust has the source of the standard library. It is
# unpacked and not installed, so that the machine's own Rust stays as it is.
use_debians_rust() {
  local root=$tools/rust/usr
  if [ ! -e "$tools/rust/ready" ]; then
    $as_root apt-get update
    local library llvm
    library=$(apt-cache depends libstd-rust-web-dev | grep -om1 'libstd-rust-web-[0-9.]\+')
    llvm=$(apt-cache depends "$library" | grep -om1 'libllvm[0-9]\+')
    install libedit2 libxml2 libz3-4
    mkdir -p "$tools/rust"
    (cd "$tools/rust" && apt-get download rustc-web "$library" libstd-rust-web-dev rust-web-src "$llvm" &&
      for package in *.deb; do dpkg-deb --extract "$package" .; done && rm ./*.deb && touch ready)
  fi
  local libraries
  libraries=$root/lib/$(uname -m)-linux-gnu:$root/lib
  toolchain=(env "LD_LIBRARY_PATH=$libraries" "RUSTC=$root/bin/rustc" RUSTC_BOOTSTRAP=1)
  build_std=(-Zbuild-std)
  mkdir -p "$root/lib/rustlib/$windows/lib"
  for object in rsbegin rsend; do
    "${toolchain[@]}" "$root/bin/rustc" --target $windows --emit obj -o "$root/lib/rustlib/$windows/lib/$object.o" \
      "$root"/src/rustc-*/library/rtstartup/$object.rs
  done
}

cross() {
  local target=$1 command=$2
  shift 2
  "${toolchain[@]}" cargo "$command" "${build_std[@]}" --locked --target "$target" --target-dir "$tools/build" "$@"
}

# Debian's Wine lacks the library from which Rust takes its random numbers.
prepare_wine() {
  install wine wine64 iproute2 python3
  x86_64-w64-mingw32-gcc-win32 -shared -o "$tools/bcryptprimitives.dll" -x c - -ladvapi32 <<'C'
#include <windows.h>
BOOLEAN NTAPI SystemFunction036(PVOID, ULONG);
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return SystemFunction036(data, size); }
C
  export WINEPREFIX=$tools/wine WINEPATH=$tools WINEDEBUG=-all
}

# In a network of its own, so that no datagram leaves the machine.
offline() {
  # shellcheck disable=SC2016 # The inner shell expands them.
  unshare --net ${as_root:+--map-root-user} \
    bash -c 'ip link set lo up; "$@"; status=$?; wineserver --kill; exit $status' offline "$@"
}

install gcc-mingw-w64-x86-64-win32
export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_LINKER=x86_64-w64-mingw32-gcc-win32
export CC_x86_64_pc_windows_gnu=x86_64-w64-mingw32-gcc-win32
toolchain=(env) build_std=()
timeout 120 rustup target add $windows $macos 2>/dev/null || use_debians_rust

cross $windows check --all-targets
# The other features have C code, which needs Apple's SDK.
cross $macos check --all-targets --no-default-features
[ "${1:-}" = compile ] && exit

prepare_wine
cargo build --locked
tests=$(cross $windows test --lib --no-run 2>&1 | tee /dev/stderr | grep -o '[^(]*\.exe')
cross $windows build
offline env CARGO_MANIFEST_DIR="Z:$PWD" INSTA_WORKSPACE_ROOT="Z:$PWD" wine "$tests"
offline scripts/duel.py target/debug/mazewar "wine $tools/build/$windows/debug/mazewar.exe"
