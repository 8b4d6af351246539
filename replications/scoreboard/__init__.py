"""The running scoreboard: every chapter's forecasters on one task."""

QUICK = ("which_entry_leads",)
TOLERANCE = 0.01
