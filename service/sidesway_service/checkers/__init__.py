"""Processes that do the costly requests, so that those which answer stay free.

What a request costs cannot be told from its size: a few kilobytes can name a frame that takes minutes to check.
So the cost is measured as it runs, and the work can be stopped. A checker runs the same application as the API does.
"""
