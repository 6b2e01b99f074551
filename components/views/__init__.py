"""What each of the page's scripts is sent. Numbers become words here, so that the scripts only place them."""
