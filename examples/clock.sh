#!/bin/sh
# A clock:  sh examples/clock.sh [TICKS] | segstation
# The face is sent once. Each tick only turns three segments, so only they are repainted.
draw() { printf '\033_S %s\033\134' "$*"; }

draw 'view_window main -110,-110 110,110; view_aspect main keep
      fill_color ivory; edge_visibility on; edge_width 3; circle 0,0 100
      line_cap round; open_part mark; line_width 2 scaled; polyline 0,85 0,93; close_segment'
for hour in 0 1 2 3 4 5 6 7 8 9 10 11; do draw "call_segment mark rotate $((hour * 30))"; done
draw 'open_segment hour; line_width 6 scaled; polyline 0,0 0,50; close_segment
      open_segment minute; line_width 4 scaled; polyline 0,0 0,75; close_segment
      open_segment second; line_color red; line_width 1 scaled; polyline 0,-15 0,85; close_segment'

ticks=${1:--1}
while [ "$ticks" -ne 0 ]; do
    # The leading 1 keeps 08 and 09 from being read as octal.
    now=$(($(date '+(1%H - 100) * 3600 + (1%M - 100) * 60 + 1%S - 100')))
    draw "segment_transform hour rotate -$((now / 120)); segment_transform minute rotate -$((now / 10))
          segment_transform second rotate -$((now * 6))"
    ticks=$((ticks - 1))
    [ "$ticks" -eq 0 ] || sleep 1
done
