"""Generates Marlenfurt, the made-up town of the sample project."""
