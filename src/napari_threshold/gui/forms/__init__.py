"""Widgets that draw the controls of the model, and call their actions."""
