#!/usr/bin/env python3
"""Pick and drag parts:  segstation run -- python3 examples/drag.py

The dragged part's echo has a class that only the large view shows, so the overview changes once, at the drop.
"""

import sys

SETUP = """
open_part valve; fill_color inherit; polygon -60,-40 60,40 60,-40 -60,40; close_segment
open_part tank; fill_color inherit; rounded_rectangle -50,-80 50,80 25; close_segment
create_view overview 760,570 1010,758; view_window overview 0,0 1024,768; view_border overview gray
view_classes overview except echo; text 20,20 "Drag a part. The overview follows when you drop it."
open_segment echo; close_segment; segment_class echo echo; segment_detectability echo off; segment_priority echo 1
input_mode pointer event; input_mode close event
"""


def draw(functions: str) -> None:
    print(f"\033_S {functions}\033\\", end="", flush=True)


def main() -> None:
    places = {"valve": (300.0, 400.0), "tank": (600.0, 300.0)}
    draw(SETUP)
    for part, (x, y) in places.items():
        draw(f"open_segment {part}1; fill_color steelblue; call_segment {part}; close_segment")
        draw(f"segment_transform {part}1 translate {x},{y}")

    held, grip = "", (0.0, 0.0)
    for line in sys.stdin:
        # event pointer ACTION BUTTON VIEW WORLD VDC MODIFIERS, then `none` or VIEW PATH PICK_ID
        words = line.removeprefix("\033_S").removesuffix("\033\\\n").split()
        if words[:2] == ["event", "close"]:
            draw("close_window")
            return
        if words[:2] != ["event", "pointer"] or words[3] != "left":
            continue
        x, y = map(float, words[5].split(","))
        if words[2] == "press" and len(words) > 9 and words[9].split("/")[-1] in places:
            held = words[9].split("/")[-1]
            grip = (x - places[held][0], y - places[held][1])
        elif held:
            places[held] = (x - grip[0], y - grip[1])
            move = f"translate {places[held][0]},{places[held][1]}"
            if words[2] == "drag":
                draw(f"open_segment echo; fill_color #ff8c00c0; call_segment {held} {move}; close_segment")
            else:
                draw(f"open_segment echo; close_segment; segment_transform {held}1 {move}")
                held = ""


if __name__ == "__main__":
    main()
