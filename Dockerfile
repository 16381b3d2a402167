FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/factorscope
RUN /opt/factorscope/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
RUN useradd --uid 1000 --create-home factorscope && install -d -o factorscope -m 700 /data
COPY --from=build /opt/factorscope /opt/factorscope
# With one heap a thread, a busy server holds on to far more memory than it uses.
ENV FACTORSCOPE_HOME=/data MALLOC_ARENA_MAX=2
USER 1000
VOLUME /data
EXPOSE 8050
HEALTHCHECK --start-period=60s CMD ["/opt/factorscope/bin/python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8050, timeout=5); c.request('GET', '/healthz'); assert c.getresponse().status == 200"]
ENTRYPOINT ["/opt/factorscope/bin/factorscope"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8050", "--no-browser"]
