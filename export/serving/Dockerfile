# Export to words/ beside this file, then build here. See docs/serving.md.
ARG VERSION=latest
FROM tensorflow/serving:${VERSION}

COPY words /models/words
COPY models.config batching.config /config/

EXPOSE 8500 8501
ENTRYPOINT ["tensorflow_model_server", \
            "--port=8500", \
            "--rest_api_port=8501", \
            "--model_config_file=/config/models.config", \
            "--enable_batching=true", \
            "--batching_parameters_file=/config/batching.config"]
