#!/bin/sh
exec node /app/main.js
