"""The results folder: what it holds, how it knows its inputs again, and what may be replaced."""
