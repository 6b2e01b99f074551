services:
  app:
    build: .
    ports:
      - "8050:8050"
    environment:
      EPINOISE_REDIS_URL: redis://redis:6379/0
    volumes:
      - kernels:/var/cache/epinoise
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    depends_on: [redis]
    restart: unless-stopped

  # No ports: only the app reaches it.
  redis:
    image: redis:7-alpine
    command: [redis-server, --maxmemory, 256mb, --maxmemory-policy, allkeys-lru, --save, "", --appendonly, "no"]
    read_only: true
    restart: unless-stopped

volumes:
  kernels:
