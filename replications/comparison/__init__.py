"""The book's forecasters side by side: a contest on three roads, and a published benchmark."""

QUICK = ()
TOLERANCE = 0.02
