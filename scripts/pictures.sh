#!/usr/bin/env bash
# Makes the pictures in docs/: the release build in real terminals, on a virtual display and on loopback.
# On Debian: apt-get install xvfb xauth xterm kitty libgl1-mesa-dri xdotool ffmpeg fonts-dejavu-core
set -euo pipefail
cd "$(dirname "$0")/.."

if [ "${1:-}" != --on-display ]; then
  [ -n "${MAZEWAR:-}" ] || cargo build --release
  exec xvfb-run --auto-servernum --server-args='-screen 0 1600x1000x24' "scripts/$(basename "$0")" --on-display
fi

scratch=$(mktemp -d)
export LC_ALL=C.UTF-8 XDG_CONFIG_HOME=$scratch XDG_STATE_HOME=$scratch XDG_DATA_HOME=$scratch
mkdir "$scratch/mazewar"
echo '{"version": 1, "learned": ["walk", "turn", "fire", "peek"]}' > "$scratch/mazewar/menu.json"
game=("${MAZEWAR:-target/release/mazewar}" --color truecolor --interface 127.0.0.1 --ttl 0 --port 25016 --side-port 25017)

stop_all() {
  jobs -p | xargs --no-run-if-empty kill 2>/dev/null || true
  wait
}
trap 'stop_all; rm -r "$scratch"' EXIT

# open_xterm COLUMNSxROWS ARGUMENT...
open_xterm() {
  xterm -fa 'DejaVu Sans Mono' -fs 9 -b 0 -bw 0 -geometry "$1+0+0" -e "${game[@]}" "${@:2}" &
  window=$(xdotool search --sync --onlyvisible --pid $! | tail -n 1)
  xdotool mousemove 5 5
}

# The same for kitty, which shows real pixels. Without LP_PERF, Mesa 22.3 gets its colours wrong.
open_kitty() {
  LP_PERF=no_rast_linear kitty --config NONE -o 'font_family=DejaVu Sans Mono' -o font_size=9 -o remember_window_size=no \
    -o "initial_window_width=${1%x*}c" -o "initial_window_height=${1#*x}c" "${game[@]}" "${@:2}" 2>/dev/null &
  window=$(xdotool search --sync --onlyvisible --pid $! | tail -n 1)
  xdotool mousemove 5 5 windowfocus "$window"
}

grab() {
  ffmpeg -nostdin -loglevel error -y -f x11grab -draw_mouse 0 -framerate 15 -window_id "$window" -i "$DISPLAY" "$@"
}

# A real match of three. Alice's keys and the other two's commands are scripted.
film_fight() {
  "open_$1" "$2" --name Alice --spawn 3,6,north --seed 2
  sleep 8
  exec 3> >(exec "${game[@]}" --headless --name Bob --spawn 11,6,north --seed 1 >/dev/null)
  # The order of arrival decides the colours, which must be the same in both terminals.
  sleep 1
  exec 4> >(exec "${game[@]}" --headless --name Carol --spawn 22,6,south --seed 4 >/dev/null)
  sleep 2
  grab -t 10 -c:v ffv1 "$scratch/$1.mkv" &
  local camera=$!
  sleep 1
  xdotool key --delay 220 w w w w w
  echo left >&3; sleep 0.4; echo left >&3; sleep 0.4
  xdotool key space
  sleep 1.6
  xdotool key --delay 160 w w w w w w w w w w
  echo fire >&4
  sleep 2.2
  echo 'say That one is for Bob' >&4
  wait $camera
  exec 3>&- 4>&-
  stop_all
}

fight() {
  film_fight kitty 92x24
  film_fight xterm 80x24
  ffmpeg -loglevel error -y -i "$scratch/kitty.mkv" -i "$scratch/xterm.mkv" -filter_complex \
    'xstack=layout=0_0|w0+16_0:fill=black:shortest=1,split[a][b];[a]palettegen[p];[b][p]paletteuse=dither=none' docs/fight.gif
}

overview() {
  sleep 60 | "${game[@]}" --headless --name Alice --bots 7 --seed 5 >/dev/null &
  sleep 9
  open_xterm 150x40 watch
  sleep 20
  xdotool key m
  sleep 0.5
  grab -frames:v 1 docs/watch.png
}

lab() {
  open_xterm 100x30 lab lag
  sleep 5
  grab -frames:v 1 docs/lab.png
}

pacman() {
  open_xterm 110x34 pacman host
  sleep 1
  xterm -geometry 80x24+1000+600 -e "${game[@]}" pacman join 127.0.0.1 &
  sleep 2
  xdotool key --delay 700 Up Left Up Right Up
  grab -frames:v 1 docs/pacman.png
}

for picture in ${PICTURES:-fight overview lab pacman}; do
  $picture
  stop_all
done
