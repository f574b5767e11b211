"""The part of placing a step that concerns people and tools: its stints, and what they book."""
