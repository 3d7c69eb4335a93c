"""Draws made-up old maps, and trains on them the network with which urbichron reads real ones."""
