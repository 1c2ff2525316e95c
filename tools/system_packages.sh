#!/usr/bin/env bash
# On Debian and Ubuntu, install what bpy, EEVEE and Taichi's Vulkan back end load at run time,
# and any other packages that are named.
set -euo pipefail
command -v dpkg-query >/dev/null || exit 0

missing=()
for package in libegl1 libgl1 libgl1-mesa-dri libice6 libsm6 libvulkan1 libx11-6 libxext6 \
  libxfixes3 libxi6 libxkbcommon0 libxrender1 libxxf86vm1 mesa-vulkan-drivers procps "$@"; do
  [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
    missing+=("$package")
done
((${#missing[@]})) || exit 0

echo "Installing ${missing[*]}"
as_root=()
((EUID == 0)) || as_root=(sudo)
"${as_root[@]}" apt-get update -q
"${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -yq --no-install-recommends "${missing[@]}"
