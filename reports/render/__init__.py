"""Showing a document: as a PDF, as SVG, or on the terminal."""
