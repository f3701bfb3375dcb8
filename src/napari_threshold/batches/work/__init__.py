"""Segment each file: on threads or on a cluster."""
