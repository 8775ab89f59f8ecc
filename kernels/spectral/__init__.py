"""Tiles from a spectrum: searched for, after Ikei, Mouri, Nakagawa and Fukuda, or taken from an example."""
