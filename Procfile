web: gunicorn app:server --bind ${IRRIGATION_BIND:-0.0.0.0}:${PORT:-8050} --workers ${WEB_CONCURRENCY:-1} --threads 8 --timeout 120 --keep-alive 75 --no-control-socket
worker: python -m irrigation worker
