"""binenc"""

from binenc.errors import BinencWarning as BinencWarning
