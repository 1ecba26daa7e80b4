"""Fault trees and event trees in the Open-PSA Model Exchange Format."""

from binenc.formats.openpsa.reader import read_fault_tree

__all__ = ["read_fault_tree"]
