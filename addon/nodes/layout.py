"""Nodes in columns, flowing left to right, each near the nodes that it feeds."""

from collections import defaultdict
from graphlib import TopologicalSorter
from statistics import fmean

from bpy.types import Node, NodeTree

_COLUMN_GAP, _ROW_GAP = 70, 30
_SOCKET_HEIGHT = 22
_WIDTHS = {"TEX_IMAGE": 240, "GROUP": 180}
_HEIGHT_WITHOUT_SOCKETS = {"TEX_IMAGE": 220, "MATH": 90, "VECT_MATH": 65, "VECTOR_ROTATE": 90, "GROUP": 40}


def arrange(tree: NodeTree) -> None:
    feeds: dict[Node, list[Node]] = {node: [] for node in tree.nodes}
    for link in tree.links:
        feeds[link.from_node].append(link.to_node)
    middles: dict[Node, float] = {}
    left = 0.0
    for column in _columns_from_right(feeds):
        wanted = {node: fmean(middles[fed] for fed in feeds[node]) if feeds[node] else 0.0 for node in column}
        middles |= _stacked(wanted)
        left -= max(map(_width, column)) + _COLUMN_GAP
        for node in column:
            node.width, node.select, node.show_options = _width(node), False, node.type != "GROUP"
            node.location = left, middles[node] + _height(node) / 2


def _columns_from_right(feeds: dict[Node, list[Node]]) -> list[list[Node]]:
    depths: dict[Node, int] = {}
    for node in TopologicalSorter(feeds).static_order():
        depths[node] = max((depths[fed] + 1 for fed in feeds[node]), default=0)
    columns = defaultdict(list)
    for node in feeds:
        columns[depths[node]].append(node)
    return [columns[depth] for depth in sorted(columns)]


def _stacked(wanted: dict[Node, float]) -> dict[Node, float]:
    """Heights for one column's middles: in the wanted order, apart, and on average where they were wanted."""
    middles, bottom = {}, float("inf")
    for node in sorted(wanted, key=lambda node: -wanted[node]):
        middles[node] = min(wanted[node], bottom - _ROW_GAP - _height(node) / 2)
        bottom = middles[node] - _height(node) / 2
    shift = fmean(wanted.values()) - fmean(middles.values())
    return {node: middle + shift for node, middle in middles.items()}


def _width(node: Node) -> int:
    return _WIDTHS.get(node.type, 140)


def _height(node: Node) -> int:
    """An estimate, since Blender knows a node's size only once it has drawn it."""
    inputs = (socket for socket in node.inputs if socket.enabled)
    rows = sum(4 if socket.type == "VECTOR" and not socket.is_linked else 1 for socket in inputs)
    rows += sum(socket.enabled and not socket.hide for socket in node.outputs)
    return _HEIGHT_WITHOUT_SOCKETS.get(node.type, 40) + _SOCKET_HEIGHT * rows
