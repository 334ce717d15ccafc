import django.db.models.deletion
import pipesizer.bulk
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):

    initial = True

    dependencies = [
        ('audit', '0001_initial'),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name='Project',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('code', models.CharField(max_length=40, unique=True)),
                ('name', models.CharField(max_length=200)),
                ('description', models.TextField(blank=True, default='')),
                ('basis', models.JSONField()),
                ('import_mapping', models.JSONField(default=dict)),
                ('version', models.PositiveIntegerField(default=1)),
                ('chain', models.OneToOneField(on_delete=django.db.models.deletion.PROTECT, to='audit.chain')),
            ],
            options={
                'ordering': ['code'],
            },
        ),
        migrations.CreateModel(
            name='Network',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('name', models.CharField(max_length=200)),
                ('definition', models.JSONField(decoder=pipesizer.bulk.QuickJson)),
                ('notes', models.JSONField(default=list)),
                ('version', models.PositiveIntegerField(default=1)),
                ('project', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='networks', to='projects.project')),
            ],
            options={
                'unique_together': {('project', 'name')},
            },
        ),
        migrations.CreateModel(
            name='Member',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('role', models.CharField(choices=[('viewer', 'Viewer'), ('engineer', 'Engineer'), ('checker', 'Checker'), ('approver', 'Approver'), ('manager', 'Manager')], max_length=10)),
                ('line_columns', models.JSONField(default=list)),
                ('user', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='memberships', to=settings.AUTH_USER_MODEL)),
                ('project', models.ForeignKey(on_delete=django.db.models.deletion.CASCADE, related_name='members', to='projects.project')),
            ],
            options={
                'unique_together': {('project', 'user')},
            },
        ),
        migrations.CreateModel(
            name='Line',
            fields=[
                ('id', models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name='ID')),
                ('tag', models.CharField(max_length=200)),
                ('fields', models.JSONField(decoder=pipesizer.bulk.QuickJson, default=dict)),
                ('custom', models.JSONField(decoder=pipesizer.bulk.QuickJson, default=dict)),
                ('places', models.JSONField(decoder=pipesizer.bulk.QuickJson, default=dict)),
                ('notes', models.JSONField(decoder=pipesizer.bulk.QuickJson, default=dict)),
                ('version', models.PositiveIntegerField(default=1)),
                ('key', models.CharField(max_length=400)),
                ('on_hold', models.BooleanField(default=False)),
                ('search_text', models.TextField(default='')),
                ('numbers', models.JSONField(decoder=pipesizer.bulk.QuickJson, default=dict)),
                ('project', models.ForeignKey(on_delete=django.db.models.deletion.PROTECT, related_name='lines', to='projects.project')),
            ],
            options={
                'indexes': [models.Index(fields=['project', 'key'], name='projects_li_project_e538f0_idx')],
                'unique_together': {('project', 'tag')},
            },
        ),
    ]
