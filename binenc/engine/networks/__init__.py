"""What both engines know of networks: an order for the edges, and the states of a frontier."""
