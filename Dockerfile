FROM python:3.11-slim AS build
COPY . /source
RUN python -m venv /opt/factorscope
RUN /opt/factorscope/bin/pip install --no-cache-dir /source

FROM python:3.11-slim
RUN useradd --uid 1000 --create-home factorscope && install -d -o factorscope -m 700 /data
COPY --from=build /opt/factorscope /opt/factorscope
# The host is set here and not in CMD, which any argument to `docker run` replaces.
ENV PATH=/opt/factorscope/bin:$PATH FACTORSCOPE_HOME=/data FACTORSCOPE_HOST=0.0.0.0
USER 1000
WORKDIR /data
VOLUME /data
EXPOSE 8050
# By the container's own address, as a published port reaches it. Under --prefix the answer is 404.
HEALTHCHECK --start-period=60s CMD ["python", "-c", "import http.client as h, socket; c = h.HTTPConnection(socket.gethostname(), 8050, timeout=5); c.request('GET', '/healthz', headers={'Host': 'localhost'}); assert c.getresponse().status in (200, 404)"]
ENTRYPOINT ["factorscope"]
CMD ["serve", "--no-browser"]
