"""Helpers for the tests of plots: they read back what a figure shows."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.legend import Legend


def labelled(ax, label):
    (artist,) = [each for each in ax.get_children() if each.get_label() == label]
    return artist


def points(ax, label):
    return labelled(ax, label).get_xydata()


def band_edges(ax, label):
    """A row of x, the lower edge and the upper one, for each knot."""
    x, y = np.vstack([path.vertices for path in labelled(ax, label).get_paths()]).T
    return np.array([[knot, y[x == knot].min(), y[x == knot].max()] for knot in np.unique(x)])


def segments(collection):
    """A row of x1, y1, x2 and y2 for each."""
    return np.reshape(collection.get_segments(), (-1, 4))


def tick_texts(axis):
    return [text.get_text() for text in axis.get_ticklabels()]


def legend_texts(legend):
    return [text.get_text() for text in legend.get_texts()]


def visible_texts(figure):
    figure.canvas.draw()
    return [text for text in figure.findobj(plt.Text) if text.get_visible() and text.get_text()]


def is_blank_under_legend(ax):
    """By the pixels, when the legend is not drawn. The legend must also be inside the figure."""
    figure = ax.figure
    figure.canvas.draw()
    legend = ax.get_legend() or figure.legends[0]
    box = legend.get_window_extent().padded(-1)
    figure.set_layout_engine("none")
    legend.set_visible(False)
    figure.canvas.draw()
    pixels = np.asarray(figure.canvas.buffer_rgba())[::-1]
    under = pixels[int(box.y0) + 1 : int(box.y1), int(box.x0) + 1 : int(box.x1)]
    return figure.bbox.count_contains(box.corners()) == 4 and bool((under == 255).all())


def clipped_texts(figure):
    """The titles, labels and remarks that reach past the figure's edge."""
    figure.canvas.draw()
    texts = [t for ax in figure.axes for t in (ax.title, ax.xaxis.label, ax.yaxis.label, *ax.texts)]
    texts += [text for legend in figure.findobj(Legend) for text in legend.get_texts()]
    room = figure.bbox.padded(0.5)
    return [
        text.get_text()
        for text in texts
        if text.get_visible() and text.get_text()
        if room.count_contains(text.get_window_extent().corners()) < 4
    ]
