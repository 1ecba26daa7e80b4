"""Karnaugh maps, pictures and the HTML report."""
