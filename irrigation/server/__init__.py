"""The Flask server around the Dash app: logins, roles, growers' pages, the admin area and the JSON API."""
