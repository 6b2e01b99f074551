"""Says what is wrong in a file that is refused, and how to mend it. Nothing here changes what a file means."""
