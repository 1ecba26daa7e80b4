"""The `binenc` command: arguments in, tables or JSON out."""
