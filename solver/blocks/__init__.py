"""Block layout: departments of unequal area on a rectangular floor. See docs/blocks.md."""
