# Export to words/ beside this file, then build here. See docs/serving.md.
ARG VERSION=latest
FROM tensorflow/serving:${VERSION}

COPY words /models/words
COPY models.config /config/

# Without --enable_batching, which would merge `line` requests of different widths and fail them.
EXPOSE 8500 8501
ENTRYPOINT ["tensorflow_model_server", \
            "--port=8500", \
            "--rest_api_port=8501", \
            "--model_config_file=/config/models.config"]
