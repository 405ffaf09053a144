"""The sheet benchmark on Qt Graphics View. Prints redraw, move, pick and load in milliseconds, then megabytes."""

import os
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QPointF, QRect, Qt
from PySide6.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF, QTransform
from PySide6.QtWidgets import QApplication, QGraphicsScene, QGraphicsView, QWidget


def resident_megabytes() -> float:
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 2**20


def median(rounds: int, work: Callable[[int], object]) -> float:
    times = []
    for number in range(rounds + 1):
        start = time.perf_counter()
        work(number)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times[1:])


def read_shape(line: str) -> tuple[QPainterPath, QPen]:
    _, color, polyline, _ = line.split(";")
    pairs = (word.split(",") for word in polyline.split()[1:])
    path = QPainterPath()
    path.addPolygon(QPolygonF([QPointF(float(x), 5400 - float(y)) for x, y in pairs]))
    return path, QPen(QColor(color.split()[1]), 0)


def main() -> None:
    application = QApplication(["views", "-platform", "offscreen"])
    lines = Path(sys.argv[1]).read_text().splitlines()
    before = resident_megabytes()
    shapes = [read_shape(line) for line in lines]

    # Reading the text is left out of Qt's load, because Python does it.
    start = time.perf_counter()
    scene = QGraphicsScene(-100, -100, 9800, 5600)
    items = [scene.addPath(path, pen) for path, pen in shapes]
    scene.items(QPointF(1, 1))
    load = 1000 * (time.perf_counter() - start)
    del shapes

    window = QWidget()
    window.resize(1920, 1080)
    views = [QGraphicsView(scene, window) for _ in range(4)]
    for place, (view, scale) in enumerate(zip(views, [0.1, 0.25, 1, 4], strict=True)):
        view.setGeometry(place % 2 * 960, place // 2 * 540, 960, 540)
        view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        view.setRenderHint(QPainter.RenderHint.Antialiasing)
        view.setTransform(QTransform.fromScale(scale, scale))
        view.centerOn(4800, 2700)
    window.show()
    application.processEvents()
    window.grab().save(sys.argv[2])

    def move(step: int) -> None:
        items[0].setPos(step % 20, 0)
        application.processEvents()
        application.processEvents()

    def repaint(_: int) -> None:
        for view in views:
            view.viewport().update()
        application.processEvents()

    redraw = median(5, repaint)
    moved = median(200, move)
    pick = median(2000, lambda step: views[2].items(QRect(step * 37 % 960 - 3, step * 53 % 540 - 3, 6, 6)))
    print(redraw, moved, pick, load, resident_megabytes() - before)


if __name__ == "__main__":
    main()
