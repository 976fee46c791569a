"""The life of one order in plain sentences.

Books record no reasons, so that matching pays nothing for this. The reasons are worked out
here, by stepping one command or timer at a time and looking at the book before and after.
"""
