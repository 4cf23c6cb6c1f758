# Finds a compiler and QEMU for the bare-metal targets; sourced by ./run and by bindings/c/test.
#
# Installed rustup targets and an installed QEMU come first. Whatever is missing is unpacked from
# Debian's packages into a cache, and nothing is installed: Debian's compiler then builds `core`.

cache=${XDG_CACHE_HOME:-$HOME/.cache}/eigenhone-cross
root=$cache/root

# unpack NAME PACKAGE...: the packages, and those of their dependencies that this machine lacks.
unpack() {
  local done=$cache/$1.done downloads=$cache/$1.downloads
  shift
  [ -f "$done" ] && return
  echo "unpacking $*" >&2
  apt-get -qq update >&2 || true
  mkdir -p "$downloads" "$root"
  local missing
  missing=$(apt-get install --simulate --no-install-recommends "$@" | awk '$1 == "Inst" { print $2 }')
  (cd "$downloads" && printf '%s\n' "$@" $missing | sort -u | xargs apt-get -qq -o APT::Sandbox::User="$(id -un)" download)
  for package in "$downloads"/*.deb; do dpkg -x "$package" "$root"; done
  rm -r "$downloads"
  touch "$done"
}

# unpacked [VARIABLE=VALUE...] PROGRAM...: runs a program with the unpacked libraries.
unpacked() {
  local machine
  machine=$(uname -m)-linux-gnu
  env LD_LIBRARY_PATH="$root/usr/lib/$machine:$root/lib/$machine:$root/usr/lib" "$@"
}

# [profile=PROFILE] cross build|rustc|clippy TARGET CARGO_ARGUMENT...
cross() {
  local command=$1 target=$2
  shift 2
  if rustup target list --installed 2>/dev/null | grep -qx "$target"; then
    cargo "$command" --quiet --profile "${profile:-release}" --target "$target" "$@"
    return
  fi
  unpack rust rustc-web cargo-web rust-web-src
  printf '#!/bin/sh\nexec "%s/usr/bin/rustc" --sysroot "%s/usr" "$@"\n' "$root" "$root" >"$cache/rustc.new"
  install -C "$cache/rustc.new" "$cache/rustc"
  local program=cargo
  if [ "$command" = clippy ]; then
    unpack clippy rust-web-clippy
    program=cargo-clippy
  fi
  # The linker, rust-lld, is the installed toolchain's.
  unpacked PATH="$PATH:$(dirname "$(rustc --print target-libdir)")/bin" RUSTC_BOOTSTRAP=1 \
    RUSTC="$cache/rustc" CARGO="$root/usr/bin/cargo" SYSROOT="$root/usr" \
    "$root/usr/bin/$program" "$command" --quiet --profile "${profile:-release}" -Zbuild-std=core --target "$target" "$@"
}

build() { cross build "$@"; }

# qemu SYSTEM ARGUMENT...
qemu() {
  local program=qemu-system-$1
  shift
  set -- -display none -nic none -no-reboot "$@"
  if command -v "$program" >/dev/null; then
    timeout 300 "$program" "$@"
  else
    unpack qemu qemu-system-arm qemu-system-misc qemu-system-x86
    # Where another system's QEMU is installed, so are the modules and ROMs that all share, and they were not unpacked.
    local base modules paths=()
    for base in "$root" ""; do
      paths+=(-L "$base/usr/share/qemu" -L "$base/usr/share/seabios")
      [ -n "${modules:-}" ] || [ ! -d "$base/usr/lib/$(uname -m)-linux-gnu/qemu" ] || modules=$base/usr/lib/$(uname -m)-linux-gnu/qemu
    done
    unpacked QEMU_MODULE_DIR="${modules:-}" timeout 300 "$root/usr/bin/$program" "${paths[@]}" "$@"
  fi
}
