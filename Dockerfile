# The one image that every container of the chart runs: docker build -t curb:0.1.0 .

FROM python:3.11-slim-bookworm AS build
RUN apt-get update && apt-get install -y --no-install-recommends gcc libc6-dev
WORKDIR /src
COPY . .
RUN python -m venv /opt/curb && /opt/curb/bin/pip install --no-cache-dir .
# Without a compiler the install would succeed, and match many times slower.
RUN /opt/curb/bin/curb bench --json | grep -Eq '"compiled": ?true'

FROM python:3.11-slim-bookworm
RUN apt-get update && apt-get install -y --no-install-recommends tini \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --user-group --no-create-home --home-dir /tmp curb \
    && install -d -o curb -g curb /data
COPY --from=build /opt/curb /opt/curb
ENV PATH=/opt/curb/bin:/usr/local/bin:/usr/bin:/bin HOME=/tmp PYTHONUNBUFFERED=1
USER 10001:10001
WORKDIR /tmp
EXPOSE 8080 9878
# tini reaps the processes that Ray leaves to process 1.
ENTRYPOINT ["tini", "--", "curb"]
CMD ["up", "--data", "/data", "--http-host", "0.0.0.0", "--http-port", "8080"]
