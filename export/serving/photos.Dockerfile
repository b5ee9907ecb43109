# Export with --photo to photos/ beside this file, then build here. See docs/serving.md.
ARG VERSION=latest
FROM tensorflow/serving:${VERSION}

COPY photos /models/photos
COPY photo_batching.config /config/

EXPOSE 8500 8501
ENTRYPOINT ["tensorflow_model_server", \
            "--port=8500", \
            "--rest_api_port=8501", \
            "--rest_api_timeout_in_ms=120000", \
            "--model_name=photos", \
            "--model_base_path=/models/photos", \
            "--enable_batching", \
            "--batching_parameters_file=/config/photo_batching.config"]
