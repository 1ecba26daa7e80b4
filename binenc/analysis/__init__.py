"""The analyses. Each is one public function that returns an immutable result."""
