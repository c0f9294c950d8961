"""The file that keeps an explorer's state, and the older formats that still open."""
