"""What the page's scripts are sent. Numbers become words here, so that the scripts only place them."""
