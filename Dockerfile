FROM python:3.11-slim

ENV EDGEWORTH_HOME=/data PIP_NO_CACHE_DIR=1 PYTHONUNBUFFERED=1

# The pinned libraries first, so that a change to the code does not fetch them again.
COPY requirements.txt /src/
RUN pip install -r /src/requirements.txt
COPY . /src
RUN pip install "/src[s3]" --constraint /src/requirements.txt

RUN useradd --create-home --uid 1000 edgeworth && install -d -o edgeworth -m 700 /data
USER edgeworth
WORKDIR /home/edgeworth
VOLUME /data
EXPOSE 8000
CMD ["edgeworth", "web", "--bind", "0.0.0.0:8000"]
