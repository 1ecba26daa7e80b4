"""The papers' symbolic methods, over set-constraint terms."""
