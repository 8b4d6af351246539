"""What every step knows: the options, and how people write headings, numbers and dates."""
