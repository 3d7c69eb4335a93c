#!/bin/sh
# Runs a script in the real QGIS window under Xvfb, with a fresh profile in the current folder.
export PYTHONPATH="$(dirname "$0")" PYTHONDONTWRITEBYTECODE=1
exec timeout 600 xvfb-run --auto-servernum --server-args='-screen 0 1500x950x24' \
    qgis --nologo --noversioncheck --profiles-path "$PWD/profile" --code "$1"
